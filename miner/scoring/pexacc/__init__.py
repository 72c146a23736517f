"""PEXACC (Ion 2012): a weighted sum of five features of the best alignment of content words."""
