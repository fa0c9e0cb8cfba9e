// Sending a survey, and how each upload went.

import { linkTo, newestOnly, request } from "./api.js";
import { anchor, button, element, find, hint, table } from "./elements.js";
import { announce, on, state } from "./state.js";
import { date, word } from "./words.js";

const LOOK_AGAIN_MS = 1_500;
const [UPLOADS_SHOWN, ROWS_SHOWN] = [200, 20];
const form = find("#send");
const sentHere = new Set();
const isPending = ({ state: now }) => now === "queued" || now === "running";
const mayWrite = () => Boolean(state.session.uploads) && state.session.access === "write";
let timer, drawn;

function note(...parts) {
  find("#upload-note").replaceChildren(...parts);
}

function rejectedRows({ id, rows }) {
  const box = element("details", "", element("summary", "", word("show_rejected")));
  const load = newestOnly(async (get) => {
    const { rejected_rows: rejected } = await get(`uploads/${id}`, { limit: ROWS_SHOWN });
    const lines = rejected.map((row) =>
      [String(row.row), `${row.column}: ${row.value}`, `${row.problem}. ${row.remedy}`]);
    box.append(
      table([[word("row"), "number badge"], [word("cell")], [word("problem")]], lines),
      element("p", "", anchor(word("all_rejected", { count: rows.rejected }), linkTo(`uploads/${id}/rejected.csv`))));
  });
  box.addEventListener("toggle", () => load(), { once: true });
  return box;
}

function card(upload) {
  const isAdded = upload.action === "add";
  const status = upload.state === "published" && isAdded && !upload.in_force ? "earlier" : upload.state;
  const parts = [
    element("p", "spread", element("b", "", isAdded ? upload.name : word("withdrawal", upload)), word(`upload.${status}`)),
    hint(`${date(upload.received_at)} · ${upload.sender}`),
  ];
  if (upload.message) parts.push(element("p", "notice alarm", upload.message));
  if (upload.rows && isAdded) parts.push(element("p", "", word("upload_rows", upload.rows)));
  if (upload.rows?.set_aside && isAdded) parts.push(element("p", "notice", word("rows_set_aside", { count: upload.rows.set_aside })));
  if (upload.buildings_removed) parts.push(element("p", "notice alarm", word("upload_removed", { count: upload.buildings_removed })));
  if (upload.rows?.rejected) parts.push(rejectedRows(upload));
  if (upload.in_force && mayWrite()) {
    const withdraw = () => confirm(word("confirm_withdraw", upload)) && send(`uploads/${upload.id}`, { method: "DELETE" });
    parts.push(element("p", "", button(word("withdraw"), withdraw)));
  }
  return element("div", "card", ...parts);
}

const draw = newestOnly(async (get) => {
  clearTimeout(timer);
  const uploads = await get("uploads", { limit: UPLOADS_SHOWN });
  // Drawing again would close what the reader has opened.
  if (drawn !== (drawn = JSON.stringify(uploads))) find("#uploads").replaceChildren(...uploads.map(card));
  for (const upload of uploads.filter((each) => sentHere.has(each.id) && !isPending(each))) {
    if (upload.state === "published" && (await get("runs/latest")).started_at < upload.received_at) continue;
    sentHere.delete(upload.id);
    note(word(`finished.${upload.state}`, upload));
    if (upload.state === "published") announce("published");
  }
  if (sentHere.size || uploads.some(isPending)) timer = setTimeout(draw, LOOK_AGAIN_MS);
});

async function send(path, options) {
  const sender = form.querySelector("button");
  sender.disabled = true;
  note(word("sending"));
  try {
    sentHere.add((await request(path, {}, options)).id);
    form.reset();
    note(word("sent"));
    draw();
  } catch ({ status, message }) {
    const isRepeat = status === 409 && options.method === "POST";
    note(element("span", "alarm", isRepeat ? word("sent_before") : status ? `${word("refused")} ${message}` : word("unreachable")));
  }
  sender.disabled = false;
}

form.onsubmit = (event) => {
  event.preventDefault();
  const { most_mb: limit } = state.session.uploads;
  if (form.file.files[0].size > limit * 1e6) note(element("span", "alarm", word("too_large", { limit })));
  else send("uploads", { method: "POST", body: new FormData(form) });
};
on("language", () => {
  drawn = null;
  note();
});
on("tab:upload", () => {
  form.hidden = !mayWrite();
  if (form.hidden) note(word(state.session.uploads ? "read_only" : "uploads_off"));
  else form.file.accept = state.session.uploads.suffixes.join(",");
  draw();
});
