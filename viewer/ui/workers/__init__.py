"""The two processes that make the pictures, and the messages that pass between them and the window."""
