"""What someone types, completed to a whole model file, and a model as text to take away."""
