"""One module per question: a scene goes in, findings and map layers come out."""
