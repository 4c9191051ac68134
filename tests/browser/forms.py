"""Gestures on the Solve and Design pages."""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def radio(page, name):
    page.get_by_role("radio", name=name).click()


def type_into(field, text):
    field.fill(text)
    field.blur()


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()


def downloaded(page, label, folder):
    with page.expect_download() as download:
        button(page, label).click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path
