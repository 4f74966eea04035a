// The URL is the dashboard's only state. Controls and clicks change it, and the server draws it.

const SHARED = ["from", "to", "day", "period"];

function navigate(path, changes) {
  const query = new URLSearchParams(location.search);
  for (const name of [...query.keys()]) {
    if (path !== location.pathname && !SHARED.includes(name)) query.delete(name);
  }
  for (const [name, value] of Object.entries(changes)) {
    query.delete(name);
    for (const item of [value ?? []].flat()) query.append(name, item);
  }
  const search = query.size ? `?${query}` : "";
  if (path !== location.pathname) window.scrollTo(0, 0);
  window.dash_clientside.set_props("url", { pathname: path, search });
}

// A page's own controls are drawn anew with the page, which would drop the keyboard's place.
function keepFocusOn(name) {
  const page = document.getElementById("page");
  const observer = new MutationObserver(() => {
    if (document.activeElement !== document.body) return;
    page.querySelector(`[data-parameter="${name}"] button`)?.focus({ preventScroll: true });
  });
  observer.observe(page, { childList: true, subtree: true });
  setTimeout(() => observer.disconnect(), 3000);
}

window.dash_clientside = {
  ...window.dash_clientside,
  gridclear: {
    followControls(values, shown) {
      const changes = {};
      window.dash_clientside.callback_context.inputs_list[0].forEach(({ id }, index) => {
        const [name, value] = [id.parameter, values[index] ?? null];
        if (shown && name in shown && JSON.stringify(value) !== JSON.stringify(shown[name])) {
          changes[name] = value;
        }
      });
      const [changed] = Object.keys(changes);
      if (changed === undefined) return;
      // A new filter starts from the first page of events.
      if (changed !== "event") Object.assign(changes, { page: null, event: null });
      if (!SHARED.includes(changed)) keepFocusOn(changed);
      navigate(location.pathname, changes);
    },

    followClick(clicks, figures) {
      const { inputs_list, triggered_id } = window.dash_clientside.callback_context;
      const index = inputs_list[0].findIndex(({ id }) => id.chart === triggered_id?.chart);
      const [point, link] = [clicks[index]?.points[0], figures[index]?.layout.meta];
      if (!point || !link) return;
      const changes = Object.entries(link.parameters).map(([name, field]) => [name, point[field]]);
      if (changes.every(([, value]) => value !== undefined)) {
        navigate(link.path, Object.fromEntries(changes));
      }
    },
  },
};

window.dashAgGridFunctions = {
  ...window.dashAgGridFunctions,
  formatNumber: (format, value) => (value === null || value === undefined ? "" : format(value)),
  // As text, the second 02:00 of a change of clocks would sort before the first.
  byMoment: (a, b) => (Date.parse(a) || 0) - (Date.parse(b) || 0),
  shownValue: ({ colDef, data }) => colDef.refData[data[colDef.field]],
};

// Downloads hold full numbers, and a name that a spreadsheet would run as a formula stays text.
// Where commas are decimal marks, a spreadsheet starts a new cell after a semicolon.
const FORMULA = /(^(?![+-]?\d+(?:\.\d+)?$)|;)(?= *[=+\-@\t\r])/g;

function asText(value) {
  return typeof value === "string" ? value.replace(FORMULA, "$1'") : value;
}

document.addEventListener("click", ({ target }) => {
  const name = target.dataset?.download;
  if (!name) return;
  window.dash_ag_grid.getApi(`table-${name}`).exportDataAsCsv({
    fileName: `${name}.csv`,
    allColumns: true,
    processCellCallback: ({ value }) => asText(value),
    processHeaderCallback: ({ column }) => asText(column.getColId()),
  });
});
