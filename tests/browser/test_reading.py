"""The page's offers about a file."""

from tests.browser.test_data import upload
from tests.data.test_samples import SAMPLES


def test_a_dash_and_a_line_list_each_take_one_click(visit):
    app = visit("outbreak?_view=data")

    def wait_for_values(*values):
        app.page.wait_for_function(
            """values => String(values) === String([...document.querySelectorAll(
                '[aria-label="Read as"] td:last-child')].map(cell => cell.textContent))""",
            arg=values,
        )

    upload(app, SAMPLES / "dash_means_zero.csv")
    app.click("Yes, read “-” as 0")
    wait_for_values(0, 4, 11, 3, 0)
    app.click("Undo “-” is 0")
    wait_for_values("missing", 4, 11, 3, "missing")
    upload(app, SAMPLES / "line_list.csv")
    app.click("Count the rows")
    wait_for_values(1, 2, 0, 3)
    app.page.click("summary:has-text('Count only some rows')")
    app.click("F")
    wait_for_values(1, 1, 0, 1)
    upload(app, SAMPLES / "epoch_1904.xls")  # as a job, which starts a process of its own
    wait_for_values(5, 6, 7)
