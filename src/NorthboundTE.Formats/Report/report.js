const PAGE = 200;
const MOST_ZOOM = 16;
const NAMES_FROM_ZOOM = 3;

/** Pans and zooms all maps together, so that they always show the same place. */
function linkMaps(maps) {
  const { width, height } = maps[0].viewBox.baseVal;
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

  function show(x, y, zoom) {
    Object.assign(view, { x: clamp(x, 0, width - width / zoom), y: clamp(y, 0, height - height / zoom), zoom });
    for (const map of maps) {
      map.setAttribute("viewBox", `${view.x} ${view.y} ${width / zoom} ${height / zoom}`);
      map.style.setProperty("--zoom", zoom);
      map.classList.toggle("close", zoom >= NAMES_FROM_ZOOM);
    }
  }

  function zoomAt(map, event, factor) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    show(at.x - ((at.x - view.x) * view.zoom) / zoom, at.y - ((at.y - view.y) * view.zoom) / zoom, zoom);
  }

  for (const map of maps) {
    map.addEventListener("dblclick", (event) => zoomAt(map, event, event.shiftKey ? 0.5 : 2));
    map.addEventListener("wheel", (event) => {
      if (event.ctrlKey || event.metaKey) {
        event.preventDefault();
        zoomAt(map, event, 2 ** clamp(-event.deltaY / 100, -0.5, 0.5));
      }
    }, { passive: false });
    map.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) {
        const scale = map.getScreenCTM().a;
        show(view.x - event.movementX / scale, view.y - event.movementY / scale, view.zoom);
      }
    });
  }
}

/** Lists the changes that hold every word typed. A leading @"name" keeps to that one switch. */
function listChanges(section) {
  const [input, count, body, more] = ["input", "output", "tbody", "button"].map((tag) => section.querySelector(tag));
  const changes = JSON.parse(section.querySelector("script").textContent)
    .map((cells) => ({ cells, text: cells.slice(0, -1).join(" ").toLowerCase() }));
  const kinds = { "+": "add", "~": "modify", "-": "remove" };
  let found = [];

  function showMore() {
    for (const { cells } of found.slice(body.rows.length, body.rows.length + PAGE)) {
      const row = body.insertRow();
      row.className = kinds[cells[0]];
      cells.forEach((cell) => (row.insertCell().textContent = cell.replaceAll(" -> ", " → ")));
    }
    more.hidden = body.rows.length === found.length;
  }

  function search() {
    const [, name, rest] = input.value.toLowerCase().replaceAll("→", "->").match(/^(?:@"(.*)")?(.*)$/);
    const words = rest.split(/\s+/).filter(Boolean);
    found = changes.filter(({ cells, text }) => (!name || cells[1].toLowerCase() === name) && words.every((word) => text.includes(word)));
    count.value = `${found.length.toLocaleString("en")} of ${changes.length.toLocaleString("en")}`;
    body.replaceChildren();
    showMore();
  }

  input.addEventListener("input", search);
  more.addEventListener("click", showMore);
  document.addEventListener("click", (event) => {
    const name = event.target.closest("[data-switch]")?.dataset.switch;
    if (name) {
      input.value = `@"${name}" `;
      search();
      section.scrollIntoView({ behavior: "smooth" });
    }
  });
  search();
}

const maps = [...document.querySelectorAll(".map")];
if (maps.length > 0) {
  linkMaps(maps);
}
document.querySelectorAll("#changes").forEach(listChanges);
