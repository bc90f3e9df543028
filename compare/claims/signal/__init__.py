"""The claims about the fluxgate's output signal, and studies of its circuit."""
