"""What both methods take and give: settings, events on the way, and the outcome."""
