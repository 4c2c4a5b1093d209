"""Reading the files that people send: reports and reference tables, in the forms they are saved in."""
