"""The commands, and the options that they share. Heavy imports stay inside the functions, to keep start-up quick."""
