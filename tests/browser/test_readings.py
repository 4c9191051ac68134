"""What was read is on the first screen, and another reading is one click away."""

import pytest

from tests.browser.canvas import Canvas
from tests.browser.forms import button, radio, type_into
from tests.browser.visiting import expect_values, navigate, upload

expect = pytest.importorskip("playwright.sync_api").expect


def file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def remedy(page, label):
    return page.get_by_role("button", name=label).first


def test_solve_offers_the_other_reading_and_keeps_it_until_the_next_table(page, app_url):
    page.goto(f"{app_url}/Solve?source=paste&table=3+2%0A2+0%0A0+3%0A1+1&s=2")
    expect(page.get_by_text("Text table, 4 × 2")).to_be_in_viewport()
    button(page, "Solve").click()
    verdict = page.locator("p", has_text="no other choice")
    expect(verdict).to_contain_text("det XᵀX = 81")
    expect(remedy(page, "Skip it as the size")).to_be_in_viewport()
    remedy(page, "Skip it as the size").click()
    expect(verdict).to_contain_text("det XᵀX = 36")
    page.wait_for_url("**read_as=size-line**")
    navigate(page, "Design")
    page.wait_for_url("**/Design**")
    page.go_back()
    page.reload()
    expect(page.get_by_text("Text table, 3 × 2")).to_be_in_viewport()
    type_into(page.get_by_label("Pasted table"), "1 0 2 5\n0 1 3 7")
    expect(page.get_by_text("no run count fits it")).to_be_in_viewport()
    remedy(page, "Transpose it").click()
    expect(page.get_by_text("Text table, transposed, 4 × 2")).to_be_in_viewport()


def test_a_dropped_column_is_not_dropped_from_the_next_matrix(page, app_url):
    rows = [(k * k / 7, (k * 5 % 8) / 3) for k in range(9)]
    page.goto(f"{app_url}/Solve?source=paste")
    field = page.get_by_label("Pasted table")
    type_into(field, "".join(f"{a:.4f} {b:.4f} {a - 2 * b:.4f}\n" for a, b in rows))
    remedy(page, 'Drop "x3"').click()
    expect(page.get_by_text("left out of the model")).to_be_visible()
    type_into(field, "".join(f"{a:.4f} {b:.4f} {a * b:.4f}\n" for a, b in rows))
    expect(page.get_by_text("9 candidates, 3 model columns")).to_be_attached()


def test_design_drops_a_column_that_is_only_rounding(page, app_url):
    rows = [(k * k / 7, (k * 5 % 8) / 3) for k in range(9)]
    text = "a,b,c\n" + "".join(f"{a:.4f},{b:.4f},{a - 2 * b:.4f}\n" for a, b in rows)
    page.goto(f"{app_url}/Design")
    radio(page, "Upload")
    expect(page.get_by_text("CSV, text, xlsx")).to_be_visible()
    upload(page, file("x.csv", text))
    expect(page.get_by_text("CSV, 9 × 3")).to_be_in_viewport()
    remedy(page, 'Drop "c"').click()
    expect(page.get_by_text("Proven optimal").first).to_be_visible()
    expect(page.get_by_text("chases that rounding")).to_have_count(0)


def test_a_line_of_counts_turns_a_yes_into_a_no(page, app_url):
    page.goto(f"{app_url}/Why_it_is_hard")
    canvas = Canvas(page)
    page.get_by_role("button", name="Import").click()
    upload(page, file("g.txt", "6 5\n1 2\n2 3\n3 1\n4 5\n6 4\n"))
    expect(page.get_by_text("Edge list, 6 vertices and 6 edges")).to_be_in_viewport()
    expect(canvas.verdict).to_contain_text("Yes")
    page.wait_for_url("**read=**")
    page.reload()
    remedy(page, "Read it as counts").click()
    expect(page.get_by_text("Edge list, 6 vertices and 5 edges")).to_be_in_viewport()
    expect(canvas.verdict).to_contain_text("No")


def test_a_lesson_offers_to_read_digits(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins?X=10%0A01%0A20%0A02&F=1,2&s=3")
    remedy(page, "Read each digit as an entry").click()
    expect_values(page, 5, 5, 5)
