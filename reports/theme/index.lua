-- Fills `#notes` on the home page: with the editions that `epinotes render` lists or,
-- under Quarto alone, with the project's reports.
local theme = ...
local words = theme.words

local function reports()
  local folder = pandoc.path.join({ pandoc.path.directory(theme.source), "reports" })
  local found, names = pandoc.List(), pandoc.system.list_directory(folder)
  table.sort(names)
  for _, file in ipairs(names) do
    local name = file:match("^([^_.].*)%.qmd$")
    if name then
      local front = theme.read(pandoc.path.join({ folder, file })):match("^%-%-%-.-\n%-%-%-") or ""
      local meta = pandoc.read(front).meta
      found:insert({
        title = meta.title or name, subtitle = meta.description,
        html = "reports/" .. name .. ".html", pdf = "reports/" .. name .. ".pdf",
      })
    end
  end
  return found
end

local function card(note)
  local function text(name) return pandoc.Inlines(theme.text(note[name])) end
  local kicker = text("series")
  if theme.text(note.date_label) ~= "" then kicker = kicker .. pandoc.Inlines(#kicker > 0 and " · " or "") .. text("date_label") end
  if note.simulated == true then
    kicker:extend(pandoc.Inlines(#kicker > 0 and " · " or "") .. { pandoc.Span(words.simulated, { class = "simulated" }) })
  end
  local links = pandoc.List()
  for _, kind in ipairs({ "html", "pdf", "workbook", "results", "notebook" }) do
    if note[kind] then
      links:insert({ pandoc.Plain({ pandoc.Link(words[kind] or words.read, theme.text(note[kind])) }) })
    end
  end
  local page = theme.text(note.html or note.pdf)
  return pandoc.Div({
    pandoc.Div({ pandoc.Plain(kicker) }, { class = "kicker" }),
    pandoc.Plain({ pandoc.RawInline("html", "<h2>"), pandoc.Link(text("title"), page), pandoc.RawInline("html", "</h2>") }),
    pandoc.Para(text("subtitle")),
    pandoc.Div({ pandoc.BulletList(links) }, { class = "downloads" }),
  }, { class = "card" })
end

return function(doc)
  local editions = os.getenv("EPINOTES_EDITIONS")
  local notes = editions and pandoc.List(pandoc.json.decode(editions, false)) or reports()
  return doc.blocks:walk({
    Div = function(div)
      if div.identifier == "notes" then return pandoc.Div(notes:map(card), { id = "notes" }) end
    end,
  })
end
