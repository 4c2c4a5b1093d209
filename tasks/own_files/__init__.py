"""A project set up for the files that a user already has, with a question for each guess.

tables      finds the tables in the files
roles, columns, dating, words   guess what they are, unless an answer says
interpretation                  holds all of that
asking      turns the guesses into questions, and effects counts what each answer gives
placing, additions, filing      make the project's files and settings, in a draft
record      keeps what is needed to do it anew after an answer
trial       runs an ingest on a copy
"""
