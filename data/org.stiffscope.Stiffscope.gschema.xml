<?xml version="1.0" encoding="UTF-8"?>
<schemalist gettext-domain="stiffscope">
  <schema id="org.stiffscope.Stiffscope" path="/org/stiffscope/Stiffscope/">
    <key name="width" type="i">
      <default>1280</default>
      <summary>Width of the window</summary>
    </key>
    <key name="height" type="i">
      <default>800</default>
      <summary>Height of the window</summary>
    </key>
    <key name="maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximized</summary>
    </key>
    <key name="style" type="s">
      <choices>
        <choice value="system"/>
        <choice value="light"/>
        <choice value="dark"/>
      </choices>
      <default>"system"</default>
      <summary>Light or dark style</summary>
    </key>
    <key name="recent-files" type="aay">
      <default>[]</default>
      <summary>The files that were opened or saved last</summary>
    </key>
  </schema>
</schemalist>
