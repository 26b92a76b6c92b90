"""What is done with a grammar besides parsing: repairs, sentences and views."""
