// Tells the server which tab this page is: by cookies for the next page that opens, and by the address after a restart.
const LONGEST_SECONDS = 400 * 86400; // Browsers keep no cookie for longer.

/** One cookie names the tab last used. Only if it also says that the tab has closed may a new page take its place. */
function setCookies(event) {
  const { cookie, token, tab, others } = window.biocontrolTab;
  const closed = event?.type === "pagehide" ? ".closed" : "";
  const secure = location.protocol === "https:" ? "; Secure" : "";
  for (const [name, value] of Object.entries({ ...others, [cookie]: `${token}.${tab}${closed}` })) {
    // biome-ignore lint/suspicious/noDocumentCookie: browsers withhold the Cookie Store API from plain http.
    document.cookie = `${name}=${value}; Max-Age=${LONGEST_SECONDS}; Path=/; SameSite=Lax${secure}`;
  }
  return document.cookie.includes(`${cookie}=${token}`);
}

/** Streamlit sends the address with every request, so a new server's very first run knows the tab. */
function nameTabInAddress() {
  const address = new URL(location.href);
  address.searchParams.set("tab", window.biocontrolTab.tab);
  history.replaceState(history.state, "", address);
  // Once an address has parameters, Streamlit reads it again only on this event.
  if (address.search.includes("&")) dispatchEvent(new PopStateEvent("popstate"));
}

/** A new server ignores a control that it has not drawn. So the page takes no input until it has been drawn again. */
function watchConnection(app) {
  let connected = true;
  let lastRun = null;
  const hold = (run) => {
    lastRun = run;
    app.inert = run !== null;
    app.ariaDisabled = app.inert ? "true" : null;
  };
  const follow = () => {
    const { run, askForRun } = window.biocontrolTab;
    const was = connected;
    connected = app.dataset.testConnectionState === "CONNECTED";
    if (was && !connected) {
      hold(null);
      nameTabInAddress();
    } else if (connected && !was) {
      hold(run);
      askForRun();
    } else if (app.inert && app.dataset.testScriptState === "notRunning") {
      if (run !== lastRun || app.querySelector("[data-testid=stException]")) hold(null);
    }
  };
  new MutationObserver(follow).observe(app, {
    attributeFilter: ["data-test-connection-state", "data-test-script-state"],
  });
  return follow;
}

export default function ({ data, setTriggerValue }) {
  const before = window.biocontrolTab;
  if (!before) {
    for (const event of ["focus", "pointerdown", "keydown", "pagehide", "pageshow"])
      addEventListener(event, setCookies, true);
  }
  const follow = before?.follow ?? watchConnection(document.querySelector("[data-testid=stApp]"));
  window.biocontrolTab = { ...data, follow, askForRun: () => setTriggerValue("again", true) };
  follow();
  if ((before?.tab !== data.tab || before.token !== data.token) && !setCookies()) setTriggerValue("blocked", true);
}
