"""The formulas as methods of `bie`. Each recognises the case it was made for, and refuses any other."""
