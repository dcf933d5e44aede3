import pandas as pd

HEADER = "label,design,cases_vaccinated,total_vaccinated,cases_unvaccinated,total_unvaccinated"


def frame(*rows, extra=()):
    return pd.DataFrame(rows, columns=[*HEADER.split(","), *extra])


def saved(folder, *rows, extra=()):
    path = folder / "counts.csv"
    frame(*rows, extra=extra).to_csv(path, index=False)
    return str(path)
