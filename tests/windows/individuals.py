"""The same study run person by person, with random infections and no code from the model."""

import numpy as np

NEVER = 10**9


def follow_people(
    doses, *, population, window, risks, rule, denominators, booster_interval=None, seed=0
):
    """Return weekly (vaccinated cases, denominator, unvaccinated cases, denominator).

    `risks` holds the weekly risks of the unvaccinated, in the window and after it. With
    ``seed=None`` each person contributes their risk, not a draw, so the result is exact.
    """
    rng = np.random.default_rng(seed)
    first_dose = np.repeat(np.arange(len(doses)), doses)
    if rule == "exclude-both":
        start = np.concatenate([first_dose, first_dose])
        vaccine_arm = np.arange(start.size) < first_dose.size
    else:
        start = np.concatenate([first_dose, np.full(population - first_dose.size, NEVER)])
        vaccine_arm = start < NEVER
    last_dose = start.copy()
    early_cases = np.zeros(start.size)
    rows = []
    for week in range(len(doses)):
        if booster_interval:
            last_dose[week - last_dose == booster_interval] = week
        started = start <= week
        early = started & (week - last_dose < window)
        vaccinated = started & vaccine_arm
        unvaccinated = started & ~vaccine_arm if rule == "exclude-both" else ~started

        risk_u, risk_in, risk_after = (np.broadcast_to(r, len(doses))[week] for r in risks)
        risk = np.where(vaccinated, np.where(early, risk_in, risk_after), risk_u)
        case = risk if seed is None else rng.random(start.size) < risk
        early_cases += case * early

        counts_v = vaccinated & ~early
        counts_u = unvaccinated | early if rule == "miscategorise" else unvaccinated & ~early
        people_v, people_u = vaccinated.sum(), unvaccinated.sum()
        if denominators == "person-time":
            people_v, people_u = counts_v.sum(), counts_u.sum()
        elif denominators == "adjusted":
            people_v -= early_cases[vaccinated].sum()
            people_u -= early_cases[unvaccinated].sum()
            if rule == "miscategorise":
                people_u += early_cases[vaccinated].sum()
        rows.append((case[counts_v].sum(), people_v, case[counts_u].sum(), people_u))
    return np.array(rows, dtype=float)
