"""The maximum-entropy classifier of Tillmann (2009), over seven Model 1 features."""
