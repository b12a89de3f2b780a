"""Which of many starts are regular, without a search of each."""
