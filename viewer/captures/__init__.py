"""From a user's program to commands: the recorder, the file that holds a frame, and the way from that to commands."""
