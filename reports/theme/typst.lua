-- Lays a numbered document out as calls to the functions of note.typ.
local theme = ...
local parts, tables = theme.load("parts"), theme.load("typst-table")
local quoted = parts.quoted

local LONG_TABLE = 24

local function block(text, ...) return pandoc.RawBlock("typst", text:format(...)) end
local function inline(text, ...) return pandoc.RawInline("typst", text:format(...)) end

local function anchor(id)
  return id ~= "" and ("#metadata(none)#label(%s)"):format(quoted(id)) or ""
end

-- `#name(arguments)[first][second]…`. `#none;` keeps a leading `-` or `1.` from starting a list.
local function call(name, arguments, title, ...)
  local out = pandoc.Blocks({
    pandoc.Plain({ inline("#%s(%s)[#none;", name, arguments) } .. title .. { inline("][") }),
  })
  for index, content in ipairs({ ... }) do
    out:extend(content)
    out:insert(block(index < select("#", ...) and "][" or "]"))
  end
  return out
end

local function image(element)
  local mime, content = pandoc.mediabag.fetch(element.src)
  local bytes = mime:match("svg") and quoted(content)
    or "(" .. content:gsub(".", function(byte) return byte:byte() .. "," end) .. ")"
  local width = (element.attributes.width or ""):match("^[%d.]+%%$") or "auto"
  return inline("#box(image(bytes(%s), width: %s, alt: %s));", bytes, width, quoted(parts.alternative(element)))
end

local function is_wide(div)
  local wide = div.classes:includes("wide")
  div:walk({ Table = function(element) wide = wide or element.classes:includes("wide") end })
  return wide
end

local function exhibit(div)
  local caption, body, notes = parts.exhibit(div)
  notes = notes:walk({ Para = function(para) return theme.text(para):match("^[%s·]*$") and {} or nil end })
  -- As the footer of a table that may break, the notes cannot be left alone on the next page.
  local last = body[#body]
  if last and last.t == "Table" and #notes > 0 and tables.length(last) > LONG_TABLE then
    body:remove()
    body:extend(tables.write(last, notes))
    notes = {}
  end
  local arguments = ("id: %s, name: %s"):format(quoted(div.identifier), quoted(div.attributes.label))
  return call("exhibit", arguments, caption, body, notes)
end

local function div(element)
  if element.classes:includes("exhibit") then return exhibit(element) end
  if element.classes:includes("exhibit-notes") then return nil end
  local kind = parts.box_kind(element)
  if kind then
    local title, body = parts.box(element)
    local arguments = ("kind: %s, name: %s, titled: %s, lang: %s, id: %s"):format(
      quoted(kind), quoted(element.attributes.label), #title > 0,
      quoted((element.attributes.lang or theme.language):sub(1, 2)),
      quoted(element.identifier ~= "" and element.identifier or nil)
    )
    return call("panel", arguments, title, body)
  end
  local opening = element.classes:includes("lacking") and "#lacking["
    or element.identifier == "refs" and "#references["
    or element.classes:includes("csl-entry") and "#reference["
    or element.attributes.lang and ("#text(lang: %s)["):format(quoted(element.attributes.lang:sub(1, 2)))
    or "#["
  return { block("%s%s", opening, anchor(element.identifier)) } .. element.content .. { block("]") }
end

local function header(element)
  local arguments = ("%d, id: %s, name: %s, annex: %s"):format(
    element.level, quoted(element.identifier), quoted(element.attributes.label), element.classes:includes("annex")
  )
  return pandoc.Plain({ inline("#section(%s)[#none;", arguments) } .. element.content .. { inline("]") })
end

local function link(element)
  if element.classes:includes("exhibit-data") then return {} end
  local id = element.target:match("^#(.+)")
  if id then return { inline("#link(label(%s))[", quoted(id)) } .. element.content .. { inline("];") } end
  -- A PDF travels without its folder, so a link to a neighbouring file is only its text.
  if not element.target:match("^%a+:") then return element.content end
end

local function span(element)
  if element.classes:includes("equation") then
    return { inline("#numbered(id: %s, name: %s)[", quoted(element.identifier), quoted(element.attributes.label)) }
      .. element.content .. { inline("];") }
  end
end

-- A wide table takes a landscape page, with the headings just before it.
local function turn_pages(blocks)
  local out = pandoc.Blocks({})
  for _, element in ipairs(blocks) do
    if element.t == "Div" and element.classes:includes("exhibit") and is_wide(element) then
      local at = #out + 1
      while at > 1 and out[at - 1].t == "Header" do at = at - 1 end
      out:insert(at, block("#page(flipped: true)["))
      out:extend({ element, block("]") })
    else
      out:insert(element)
    end
  end
  return out
end

-- A dossier's contents come after its summary, before the first numbered section.
local function place_contents(blocks)
  local _, at = blocks:find_if(function(element) return element.t == "Header" and element.attributes.label end)
  blocks:insert(at or 1, block("#contents()"))
end

return function(doc)
  local blocks = doc.blocks:walk({
    RawBlock = function(raw) return pandoc.read(raw.text, "html").blocks end,
  })
  if theme.kind == "dossier" then place_contents(blocks) end
  doc.blocks = turn_pages(blocks)
    :walk({ Link = link, Span = span })
    :walk({ Div = div })
    :walk({
      Image = image, Header = header, Table = function(element) return tables.write(element) end,
      Code = function(code) return inline("#raw(%s);", quoted(code.text)) end,
      CodeBlock = function(code) return block("#raw(block: true, %s)", quoted(code.text)) end,
    })
  doc.meta["plain-title"] = pandoc.Inlines({ inline("%s", quoted(theme.text(doc.meta.title))) })
  doc.meta.style = pandoc.Blocks({ block("%s", theme.read(pandoc.path.join({ theme.folder, "note.typ" }))) })
  return doc
end
