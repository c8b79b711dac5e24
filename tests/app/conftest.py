import pytest

from studies import browsing


@pytest.fixture
def open_tab(browser):
    """Each tab is a small laptop's, and may ask for nothing but its own desk, and throw no error."""
    context, trouble = browser.new_context(viewport=browsing.SMALL_LAPTOP), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda error: trouble.append(error.error))
    context.on("dialog", lambda dialog: trouble.append(dialog.message) or dialog.dismiss())
    context.on(
        "request", lambda request: request.url.startswith(("http://127.0.0.1:", "data:")) or trouble.append(request.url)
    )

    def open_tab(address):
        page = context.new_page()
        page.goto(address)
        browsing.connected(page)
        return page

    yield open_tab
    context.close()
    assert not trouble
