"""What the user can do in the window, and the work that follows. No Qt here."""
