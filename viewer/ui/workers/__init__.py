"""The thread and the process that make the pictures, and the messages that pass between them and the window."""
