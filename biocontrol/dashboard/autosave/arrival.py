"""Deciding which kept work a page gets when it reaches the server."""

from dataclasses import dataclass

from biocontrol.dashboard.autosave.folders import WorkFolder, browser_folder, is_token, new_token, owner_folder
from biocontrol.dashboard.autosave.owner import work_to_take_over
from biocontrol.dashboard.autosave.restoring import restore
from biocontrol.dashboard.autosave.tabs import OpenTabs, Tab


@dataclass(frozen=True)
class Arrival:
    """What a page's first request says about it.

    `token` names the browser and `last_tab` the tab last used there, whose page may since have `closed`. `own_tab` is
    the tab that this very page showed until it lost the server, as in a restart. It is "" for a new page.
    """

    token: str
    last_tab: str
    closed: bool
    own_tab: str
    by_owner: bool
    by_link: bool

    @classmethod
    def of(cls, cookie: str, own_tab: str = "", *, by_owner: bool = False, by_link: bool = False) -> "Arrival":
        """Read the cookie, which is `token.tab`, or `token.tab.closed` once that tab's page is gone."""
        token, last_tab, state, *_ = *cookie.split("."), "", ""
        token, own_tab = token if is_token(token) else new_token(), own_tab if is_token(own_tab) else ""
        return cls(token, last_tab, state == "closed", own_tab, by_owner, by_link)


def tab_for(page: Arrival, tabs: OpenTabs, session: str) -> Tab:
    """Return a page's own tab, or the last one if its page has closed, or else a copy.

    Whether a page is still open is never guessed from the connections, since a restart or a sleep cuts those too.
    A link's settings always go on a copy, so that the visitor's own can still be had on Files.
    """
    browser = browser_folder(page.token)
    folder = owner_folder() if page.by_owner else browser
    if page.own_tab:
        if page.by_owner and tabs.has(browser, page.own_tab):
            return copy_for_owner(browser, page.own_tab, tabs, session)
        return tabs.open(folder, page.own_tab, session)
    if page.by_owner and (found := work_to_take_over(browser)):
        tab = copy_for_owner(*found, tabs, session)
        if page.by_link:
            tab.fork()
        return tab
    if page.closed and not page.by_link and tabs.has(folder, page.last_tab):
        return tabs.open(folder, page.last_tab, session)
    return tabs.open_copy(folder, page.last_tab, session)


def copy_for_owner(folder: WorkFolder, name: str, tabs: OpenTabs, session: str) -> Tab:
    """Return a tab in the owner's folder that starts from work that is kept in another."""
    work, restored = restore(folder, name)
    tab = Tab(owner_folder(), session, work)
    if restored:
        tab.replace_work(work)
    return tabs.keep_open(tab, session)
