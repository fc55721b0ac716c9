"""The study of what each rule costs."""
