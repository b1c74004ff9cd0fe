// Charts, questions before what cannot be undone, and pages that follow work in progress.
const COLOURS = ["#2166a5", "#d97706", "#16a34a", "#9333ea", "#64748b", "#dc2626", "#0891b2", "#a16207", "#db2777"];
const TIME_TICKS = { maxTicksLimit: 8, maxRotation: 0, autoSkipPadding: 20 };
const POLL_MS = 1000;
const POLLING_HEADERS = { "X-Polling": "1" }; // so that polling does not keep an idle session open

// A value with no neighbour is on no line, so it gets a dot.
const isAlone = (data, at) => (data[at - 1] ?? null) === null && (data[at + 1] ?? null) === null;

function drawPlots() {
  for (const section of document.querySelectorAll("#office .plot")) {
    const { kind, labels, series } = JSON.parse(section.querySelector("script").textContent);
    const datasets = Object.entries(series).map(([label, data], index) => {
      const colour = COLOURS[index % COLOURS.length];
      return { label, data, backgroundColor: colour, borderColor: colour, borderWidth: kind === "line" ? 2 : 0, pointRadius: data.map((_, at) => (isAlone(data, at) ? 3 : 0)) };
    });
    new Chart(section.querySelector("canvas"), {
      type: kind,
      data: { labels, datasets },
      options: {
        animation: false,
        maintainAspectRatio: false,
        maxBarThickness: 40,
        interaction: { mode: "index", intersect: false },
        plugins: { legend: { display: datasets.length > 1 } },
        // On a narrow screen, times thin out. Bars have names, which tilt so that none is lost.
        scales: { x: { grid: { display: false }, ticks: kind === "line" ? TIME_TICKS : { maxTicksLimit: 8 } } },
      },
    });
  }
}

async function pollProgress() {
  const current = document.querySelector("#office[data-live]");
  if (!current) return;
  try {
    const text = await (await fetch(location.href, { headers: POLLING_HEADERS })).text();
    const fresh = new DOMParser().parseFromString(text, "text/html").querySelector("#office");
    if (!fresh || !("live" in fresh.dataset)) return location.reload();
    current.querySelectorAll(".progress").forEach((old, index) => old.replaceWith(fresh.querySelectorAll(".progress")[index]));
  } catch {
    // The server may be restarting, so try again.
  }
  setTimeout(pollProgress, POLL_MS);
}

// The theme copies a chosen file's name into the nearest text box, which on these pages is some other field.
document.addEventListener("change", (event) => event.target.matches("#office input[type=file]") && event.stopPropagation(), true);
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.question && !confirm(form.dataset.question)) return event.preventDefault();
  if (form.method === "post" && form.closest("#office")) form.querySelector("button.action").disabled = true;
});
// On Start a run, the switches show what the kind of dispatch implies.
document.addEventListener("change", ({ target }) => {
  const { kind, dispatch, settle } = target.form?.elements ?? {};
  if (target !== kind || !dispatch || !settle || !target.closest("#office")) return;
  if (kind.value !== "real-time") dispatch.checked = true;
  settle.disabled = kind.value.endsWith("-ahead");
  if (settle.disabled) settle.checked = false;
});
window.addEventListener("pageshow", () => document.querySelectorAll("#office button").forEach((button) => (button.disabled = false)));
document.addEventListener("DOMContentLoaded", () => {
  drawPlots();
  setTimeout(pollProgress, POLL_MS);
});
