"""What a project holds, its history of edits, and its file."""
