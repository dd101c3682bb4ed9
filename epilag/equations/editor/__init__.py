"""What someone types, completed to a whole model file."""
