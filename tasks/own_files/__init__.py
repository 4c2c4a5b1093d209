"""A project set up for the files that a user already has, with a question for each guess.

`setting_up` gives the order:

1. `finding` gives the `tables` in the files, with their `cells`.
2. An `interpretation` says what they are: their `roles`, `columns`, `dating`, `words`, `odd_rows`
   and `figures`. Each takes the user's `answers`, or else guesses from `hints`.
3. `asking` turns the guesses into `questions`, with `evidence` and the `effects` of each answer.
4. `placing`, `additions` and `filing` put the files and settings in a `draft` of the project, and
   `record` keeps what is needed to do it anew after an answer.
5. `trial` ingests a copy of the draft.

To ask something new, name its kind in schemas/questions.py, read its answer in step 2, and add a
`Doubt` in `asking`.
"""
