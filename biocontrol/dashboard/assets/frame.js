// What Streamlit leaves undone: closing a phone's menu, one theme for all pages, and saying why a download failed.
const LEAVES_THE_MENU = "[data-testid=stSidebar] a[href], .st-key-solve button";
const DOWNLOAD_ERROR = "[data-testid=stDownloadButtonError]";

/** Where the pages are listed in the sidebar, the sidebar covers the page. */
function closeMenu({ target }) {
  if (!target.closest(LEAVES_THE_MENU) || !document.querySelector("[data-testid=stSidebarNav]")) return;
  setTimeout(() => document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click());
}

/** Streamlit stores the theme under the address at which the tab was opened, so a choice is copied to the others. */
function shareTheme(pages) {
  const opened = new URL(performance.getEntriesByType("navigation")[0].name).pathname;
  const root = opened.replace(new RegExp(`/(${pages.join("|")})?/?$`), "");
  const keyOf = (path) => `stActiveTheme-${path}-v2`;
  let known = localStorage.getItem(keyOf(opened));
  const copy = () => {
    const theme = localStorage.getItem(keyOf(opened));
    if (!theme || theme === known) return;
    known = theme;
    for (const page of ["", ...pages]) localStorage.setItem(keyOf(`${root}/${page}`), theme);
  };
  for (const event of ["click", "keyup"]) addEventListener(event, () => setTimeout(copy, 100), true);
  addEventListener("pagehide", copy);
}

/** The server knows why a file could not be made, and says so in the page's next run. */
function watchDownload({ target }) {
  const download = target.closest("[data-testid=stDownloadButton]");
  if (!download) return;
  const watcher = new MutationObserver((changes) => {
    if (!changes.some(({ addedNodes }) => [...addedNodes].some((node) => node.matches?.(DOWNLOAD_ERROR)))) return;
    watcher.disconnect();
    window.biocontrolTab.askForRun();
  });
  watcher.observe(download, { childList: true });
}

export default function ({ data }) {
  if (window.biocontrolFramed) return;
  window.biocontrolFramed = true;
  for (const listener of [closeMenu, watchDownload]) addEventListener("click", listener, true);
  try {
    shareTheme(data);
  } catch {
    // A browser that refuses storage keeps no theme at all.
  }
}
