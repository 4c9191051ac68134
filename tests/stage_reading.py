"""What the browser would show of a stage's table."""


def frame_and_stop(table, position):
    stops = [slider["stops"].index(position[slider["name"]]) for slider in table["sliders"]]
    return table["frames"][stops[1 - table["along"]]], stops[table["along"]]


def curves_at(table, position):
    frame, _ = frame_and_stop(table, position)
    return {series["name"]: table["curves"][series["curve"]] for series in frame["series"]}


def legend_at(table, position):
    frame, stop = frame_and_stop(table, position)
    labelled = [series for series in frame["series"] if series["label"]]
    return {s["label"]: table["curves"][s["curve"]]["text"][stop] for s in labelled}


def verdict_at(table, position):
    frame, stop = frame_and_stop(table, position)
    values = {name: curve["text"][stop] for name, curve in curves_at(table, position).items()}
    return table["sentences"][frame["verdicts"][stop]].format(**values)
