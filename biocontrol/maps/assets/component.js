// The Streamlit side of a map: fetches the shared code once, then hands it each run's data.
let loading;

async function load(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error("The map could not be loaded. Reload the page.");
  return import(URL.createObjectURL(new Blob([await response.text()], { type: "text/javascript" })));
}

export default async function ({ data, parentElement, setStateValue, setTriggerValue }) {
  const holder = parentElement.host;
  if (!loading) holder.style.minHeight = `${data.height}px`;
  loading ??= load(data.runtimeUrl);
  try {
    const { mount } = await loading;
    const sendClicks = (clicks) => setTriggerValue("clicks", clicks);
    const turnDial = (turned) => setTriggerValue("dial", turned);
    const askForDeck = (wanted) => setStateValue("raised", wanted);
    return mount(parentElement, { ...data, sendClicks, turnDial, askForDeck });
  } catch (error) {
    loading = undefined;
    throw error;
  } finally {
    holder.style.minHeight = "";
  }
}
