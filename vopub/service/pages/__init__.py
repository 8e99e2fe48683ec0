"""The pages that people open. They are made on the server, so they work without JavaScript."""
