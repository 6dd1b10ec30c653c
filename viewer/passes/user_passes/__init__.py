"""Plans a frame that has passes of the user's: their draws, their images and their commands."""
