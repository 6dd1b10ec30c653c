"""What the window shows, and the commands that change it. Nothing in here draws."""
