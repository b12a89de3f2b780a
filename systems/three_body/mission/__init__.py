"""What a designer needs: bodies, units, catalogues, summaries and ephemerides."""
