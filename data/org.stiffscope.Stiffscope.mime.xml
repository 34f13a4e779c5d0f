<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-stiffscope">
    <comment>Stiffscope experiment or lesson</comment>
    <comment xml:lang="de">Stiffscope-Experiment oder -Lektion</comment>
    <comment xml:lang="es">Experimento o lección de Stiffscope</comment>
    <sub-class-of type="text/plain"/>
    <icon name="org.stiffscope.Stiffscope"/>
    <magic>
      <match type="string" offset="0" value="[Stiffscope]"/>
    </magic>
    <glob pattern="*.stiffscope"/>
  </mime-type>
  <mime-type type="text/x-xppaut">
    <comment>Differential equation model</comment>
    <comment xml:lang="de">Differentialgleichungsmodell</comment>
    <comment xml:lang="es">Modelo de ecuaciones diferenciales</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.ode"/>
  </mime-type>
</mime-info>
