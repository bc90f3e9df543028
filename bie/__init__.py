"""The integral-equation solver and the methods of the publications."""
