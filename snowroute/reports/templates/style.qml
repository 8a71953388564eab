{% macro line(name, colour, width, pattern="solid", offset=0) %}
<symbol name="{{ name }}" type="line" alpha="1">
  <layer class="SimpleLine" enabled="1">
    <Option type="Map">
      <Option name="line_color" type="QString" value="{{ colour }}"/>
      <Option name="line_width" type="QString" value="{{ width }}"/>
      <Option name="line_style" type="QString" value="{{ pattern }}"/>
      <Option name="offset" type="QString" value="{{ offset }}"/>
      <Option name="joinstyle" type="QString" value="round"/>
    </Option>
  </layer>
</symbol>
{% endmacro %}
<!DOCTYPE qgis>
<qgis version="3.28.0" styleCategories="Symbology|Labeling" labelsEnabled="{{ (layer == 'depots')|int }}">
{% if layer == "legs" %}
<renderer-v2 type="RuleRenderer">
  <rules key="legs">
    {% for number, title, colour in routes %}
    <rule key="route-{{ number }}" label="{{ title }}" filter="route = {{ number }}">
      <rule key="service-{{ number }}" label="service" filter="&quot;action&quot; = 'service'" symbol="service-{{ number }}"/>
      <rule key="deadhead-{{ number }}" label="deadhead" filter="&quot;action&quot; = 'deadhead'" symbol="deadhead-{{ number }}"/>
    </rule>
    {% endfor %}
  </rules>
  <symbols>
    {% for number, title, colour in routes %}
    {{ line("service-" ~ number, colour, 0.5, offset=0.35 * side) }}
    {{ line("deadhead-" ~ number, colour, 0.3, "dash", 1.0 * side) }}
    {% endfor %}
  </symbols>
</renderer-v2>
{% elif layer == "routes" %}
<renderer-v2 type="categorizedSymbol" attr="route">
  <categories>
    {% for number, title, colour in routes %}
    <category value="{{ number }}" label="{{ title }}" symbol="{{ number }}" render="true"/>
    {% endfor %}
  </categories>
  <symbols>
    {% for number, title, colour in routes %}
    {{ line(number, colour, 0.3) }}
    {% endfor %}
  </symbols>
</renderer-v2>
{% elif layer == "depots" %}
<renderer-v2 type="singleSymbol">
  <symbols>
    <symbol name="0" type="marker" alpha="1">
      <layer class="SimpleMarker" enabled="1">
        <Option type="Map">
          <Option name="name" type="QString" value="square"/>
          <Option name="color" type="QString" value="{{ colours.INK }}"/>
          <Option name="outline_color" type="QString" value="#ffffff"/>
          <Option name="size" type="QString" value="3.6"/>
        </Option>
      </layer>
    </symbol>
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="name" fontSize="10" fontWeight="75" textColor="{{ colours.INK }}">
      <text-buffer bufferDraw="1" bufferSize="1" bufferColor="#ffffff"/>
    </text-style>
    <placement dist="2.5"/>
  </settings>
</labeling>
{% else %}
<renderer-v2 type="singleSymbol">
  <symbols>
    {{ line(0, colours.ALERT, 1.1, "dot") if layer == "unserved" else line(0, colours.ROAD, 0.25) }}
  </symbols>
</renderer-v2>
{% endif %}
</qgis>
