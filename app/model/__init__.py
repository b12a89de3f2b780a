"""The state of a session. No Qt here."""
