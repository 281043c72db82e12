"""How a kernel becomes machine code, is kept, and is called. `native` is the way in."""
