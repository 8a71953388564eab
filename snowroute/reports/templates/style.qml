{# Widths and offsets are millimetres on the screen. Deadhead lies outside all other lines. #}
{% set near = 30000 %}{# the scale from which deadhead and street names are shown #}
{% macro options(values) %}
<Option type="Map">
  {% for name, value in values.items() %}
  <Option name="{{ name }}" type="QString" value="{{ value }}"/>
  {% endfor %}
</Option>
{% endmacro %}
{% macro line(name, colour, width, pattern="solid", offset=0, alpha=1, arrow=0) %}
<symbol name="{{ name }}" type="line" alpha="{{ alpha }}">
  <layer class="SimpleLine" enabled="1">
    {{ options({"line_color": colour, "line_width": width, "line_style": pattern, "offset": offset, "joinstyle": "round"}) }}
  </layer>
  {% if arrow %}
  {# A leg that is shorter on the screen than the first offset gets no arrow. #}
  <layer class="MarkerLine" enabled="1">
    {{ options({"placement": "interval", "interval": 28, "offset_along_line": 9, "offset": offset, "rotate": 1}) }}
    <symbol name="@{{ name }}@1" type="marker" alpha="1">
      <layer class="SimpleMarker" enabled="1">
        {{ options({"name": "filled_arrowhead", "color": colour, "outline_style": "no", "size": arrow}) }}
      </layer>
    </symbol>
  </layer>
  {% endif %}
</symbol>
{% endmacro %}
{% macro badge(route) %}
<text-style fieldName="{{ route.tag }}" isExpression="1" fontSize="9" fontWeight="75" textColor="{{ colours.text_colour_on(route.colour) }}">
  <background shapeDraw="1" shapeType="0" shapeSizeType="0" shapeSizeX="0.9" shapeSizeY="0.2" shapeSizeUnit="MM" shapeRadiiX="0.8" shapeRadiiY="0.8" shapeRadiiUnit="MM" shapeOpacity="1">
    <symbol name="fillSymbol" type="fill" alpha="1">
      <layer class="SimpleFill" enabled="1">{{ options({"color": route.colour, "outline_color": "#ffffff"}) }}</layer>
    </symbol>
  </background>
</text-style>
{% endmacro %}
{% macro lettering(field, size, weight) %}
<text-style fieldName="{{ field }}" fontSize="{{ size }}" fontWeight="{{ weight }}" textColor="{{ colours.INK }}">
  <text-buffer bufferDraw="1" bufferSize="0.7" bufferColor="#ffffff"/>
</text-style>
{% endmacro %}
<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="{{ (layer != 'unserved')|int }}">
{% if layer == "legs" %}
<renderer-v2 type="RuleRenderer">
  <rules key="legs">
    {% for route in routes %}
    <rule key="route-{{ route.number }}" label="{{ route.title }}" filter="route = {{ route.number }}">
      <rule key="service-{{ route.number }}" label="service" filter="&quot;action&quot; = 'service'" symbol="service-{{ route.number }}"/>
      <rule key="deadhead-{{ route.number }}" label="deadhead" filter="&quot;action&quot; = 'deadhead'" symbol="deadhead-{{ route.number }}" scalemaxdenom="{{ near }}"/>
    </rule>
    {% endfor %}
  </rules>
  <symbols>
    {% for route in routes %}
    {{ line("service-" ~ route.number, route.colour, 0.5, offset=0.4 * side, arrow=2.8) }}
    {{ line("deadhead-" ~ route.number, route.colour, 0.3, "dash", 1.6 * side, arrow=2) }}
    {% endfor %}
  </symbols>
</renderer-v2>
{# Only long legs of one direction have badges, or two 7s side by side would read as 77. #}
<labeling type="rule-based">
  <rules key="badges">
    {% for route in routes %}
    <rule key="badge-{{ route.number }}" description="{{ route.title }}" filter="route = {{ route.number }} AND &quot;action&quot; = 'service' AND &quot;forward&quot;" scalemaxdenom="{{ near }}">
      <settings>
        {{ badge(route) }}
        <placement placement="4" priority="8"/>
        <rendering drawLabels="1" limitNumLabels="1" maxNumLabels="3" minFeatureSize="18" obstacle="0"/>
      </settings>
    </rule>
    {% endfor %}
  </rules>
</labeling>
{% elif layer == "routes" %}
<renderer-v2 type="categorizedSymbol" attr="route">
  <categories>
    {% for route in routes %}
    <category value="{{ route.number }}" label="{{ route.title }}" symbol="{{ route.number }}" render="true"/>
    {% endfor %}
  </categories>
  <symbols>
    {% for route in routes %}
    {{ line(route.number, route.colour, 0.7, alpha=0.3) }}
    {% endfor %}
  </symbols>
</renderer-v2>
<labeling type="rule-based">
  <rules key="badges">
    {% for route in routes %}
    <rule key="badge-{{ route.number }}" description="{{ route.title }}" filter="route = {{ route.number }}">
      <settings>
        {{ badge(route) }}
        <placement placement="0" priority="9" geometryGeneratorEnabled="1" geometryGeneratorType="PointGeometry" geometryGenerator="line_interpolate_point($geometry, {{ route.middle }} * length($geometry))"/>
        <rendering drawLabels="1" obstacle="0"/>
      </settings>
    </rule>
    {% endfor %}
  </rules>
</labeling>
{% elif layer == "depots" %}
<renderer-v2 type="singleSymbol">
  <symbols>
    <symbol name="0" type="marker" alpha="1">
      <layer class="SimpleMarker" enabled="1">
        {{ options({"name": "square", "color": colours.INK, "outline_color": "#ffffff", "size": 3.6}) }}
      </layer>
    </symbol>
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    {{ lettering("name", 10, 75) }}
    <placement dist="2.5" priority="10"/>
  </settings>
</labeling>
{% elif layer == "roads" %}
<renderer-v2 type="singleSymbol">
  <symbols>{{ line(0, colours.ROAD, 0.2) }}</symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    {{ lettering("road_name", 7.5, 50) }}
    <placement placement="3" placementFlags="14" dist="1.8" distUnits="MM" priority="3" repeatDistance="120" repeatDistanceUnits="MM" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25"/>
    <rendering drawLabels="1" mergeLines="1" scaleVisibility="1" scaleMin="0" scaleMax="{{ near }}" obstacle="0"/>
  </settings>
</labeling>
{% else %}
<renderer-v2 type="singleSymbol">
  <symbols>{{ line(0, colours.ALERT, 1.1, "dot") }}</symbols>
</renderer-v2>
{% endif %}
</qgis>
