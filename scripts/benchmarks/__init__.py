"""A module for each page of figures. Its PARTS each take a folder for their files, and print a table."""
