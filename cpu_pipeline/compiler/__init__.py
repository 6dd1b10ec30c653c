"""What turns the pipeline's Python into machine code. Nothing in here knows about graphics."""
