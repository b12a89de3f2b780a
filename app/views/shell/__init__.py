"""What surrounds the panels: menus, the status bar and preferences."""
