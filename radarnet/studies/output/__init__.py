"""Tables, figures, reports and their folder, for any kind of study."""
