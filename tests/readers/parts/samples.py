"""Small PVsyst files of made-up parts."""

PAN = """PVObject_=pvModule
  PVObject_Commercial=pvCommercial
    Manufacturer=Exämple
    Model=M-400
    Width=1.100
    Height=1.800
  End of PVObject pvCommercial
  NCelS=54
  SubModuleLayout=slTwinHalfCells
  PNom=400.0
  Isc=12.500
  Voc=40.00
  Imp=12.000
  Vmp=33.40
  muISC=5.00
  muVocSpec=-112.0
  muPmpReq=-0.340
  VMaxIEC=1500
  VMaxUL=1000
End of PVObject pvModule
"""

OND = """PVObject_=pvGInverter
  Converter=TConverter
    PNomConv=20.000
    VOutConv=230.0
    VMppMin=200
    VMPPMax=950
    VAbsMax=1100
    EfficEuro=98.00
    MonoTri=Tri
    PMaxDC=20.400
    IMaxDC=60.0
    INomAC=29.0
  End of TConverter
  NbInputs=4
  NbMPPT=2
End of PVObject pvGInverter
"""
