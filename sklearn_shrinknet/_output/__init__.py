"""Tables, files and pages, made from the views of a result."""
