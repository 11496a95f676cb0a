"""One file or folder an engine; `registry` declares them and `contract` is their signature."""
