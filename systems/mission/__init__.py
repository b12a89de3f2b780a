"""What a mission designer does with the three-body systems, a folder a job."""
