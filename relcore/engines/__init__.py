"""One module an engine; `table` lists them and `contract` is their signature."""
