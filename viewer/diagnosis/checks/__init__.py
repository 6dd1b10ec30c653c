"""Each check looks at the evidence of a frame, and gives the mistakes that it suspects."""
