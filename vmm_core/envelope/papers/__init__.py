"""The envelopes of Erdinc et al. (2023) and of Andersson and Hansson (2022), by their own manoeuvres and criteria."""
