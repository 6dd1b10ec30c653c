"""From a scene that is a captured frame to the commands that draw it, stop it, or look into it."""
